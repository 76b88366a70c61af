"""Options that several commands share."""

import argparse
import os
import re
from pathlib import Path

from workbench import units
from workbench.cli.arguments import COUNT, DIAL, HERTZ, NUMBER, PLAN, PROBABILITY, RATE, SECONDS, Parser, typed
from workbench.cli.inputs import given_settings, watch_from
from workbench.errors import WorkbenchError
from workbench.jobs.opening.request import RECONNECT_S
from workbench.jobs.system.windows import user_locale
from workbench.sensing.registry import DETECTORS
from workbench.sensing.tuning.settings import THRESHOLD_RULES, require_valid
from workbench.sources.channels import DEFAULT_PLAN, plan_for_locale, plan_names
from workbench.sources.devices.registry import ADDRESS_FORMS
from workbench.sources.live.gain_stages import parse_stage_gains
from workbench.storage.samples.datatypes import datatype_meant_by


def add_json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")


def add_overwrite(parser: Parser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace the output if it exists")


def add_annotate(parser: Parser, what: str) -> None:
    parser.add_argument("--annotate", action="store_true", help=f"save {what} as annotations, in place of the last")


def add_source(parser: Parser, nargs: str | None = None, also: str = "") -> None:
    names = f"a recording, {', '.join(ADDRESS_FORMS[:-1])} or {ADDRESS_FORMS[-1]}"
    parser.add_argument("source", metavar="SOURCE", nargs=nargs, help=names + also)
    add_source_options(parser)


def add_source_options(parser: Parser) -> None:
    group = parser.add_argument_group("source")
    group.add_argument("--rate", type=RATE, help="sample rate; overrides a file's own")
    group.add_argument("--center", type=DIAL, metavar="HZ", help="centre frequency; overrides a file's own")
    group.add_argument(
        "--format", type=typed(datatype_meant_by), help="a SigMF datatype or a short name, such as cu8 or cs16"
    )
    group.add_argument("--recording", metavar="NAME", help="a name or number within an archive or collection")
    group.add_argument("--input-channel", type=COUNT, metavar="N", help="one of a file's channels, from 0")
    group.add_argument("--swap-iq", action="store_true", default=None, help="for a file that stores Q before I")
    group.add_argument("--join", action="store_true", help="read on into the files that continue this one")
    group.add_argument("--follow-links", action="store_true", help="allow data linked from another folder")
    group.add_argument("--force-samples", action="store_true", help="read any file's bytes as bare samples")
    group.add_argument("--start", type=SECONDS, default=0.0, metavar="TIME", help="skip this much")
    group.add_argument("--duration", type=SECONDS, metavar="TIME", help="use only this much")
    gain = "a receiver's gain, or auto, or gains by stage such as LNA=16,VGA=20"
    group.add_argument("--gain", type=typed(_parse_gain), metavar="DB", help=gain)
    group.add_argument("--ppm", type=COUNT, help="a receiver's crystal correction")
    group.add_argument("--agc", action="store_true", help="switch on a dongle's digital AGC")
    group.add_argument("--bias-tee", action="store_true", help="put power on a receiver's antenna")
    group.add_argument("--antenna", metavar="NAME", help="one of a receiver's antenna ports")
    group.add_argument("--if-bandwidth", type=HERTZ, metavar="HZ", help="the width of a receiver's analogue filter")
    converter = "what an upconverter adds, such as 125M, or an LNB, such as -9750M"
    group.add_argument("--converter-offset", type=HERTZ, metavar="HZ", help=converter)
    waiting = f"how long to try for a lost receiver (default {RECONNECT_S:g}; in the window, for ever)"
    group.add_argument("--reconnect", type=SECONDS, metavar="TIME", help=waiting)
    parser.checks.append(_check_source)


def add_plan(parser: Parser, purpose: str = "the channel plan (default us)") -> None:
    names = ",".join([*plan_names(), "FILE"])
    parser.add_argument("--plan", type=PLAN, metavar=f"{{{names}}}", help=purpose)


def doubt_of_the_default_plan(args: argparse.Namespace) -> str | None:
    """A command's default does not follow the locale, so that a script does the same everywhere."""
    names_channels = getattr(args, "channel", None) or (hasattr(args, "channels") and args.range is None)
    if not names_channels or args.plan:
        return None
    suggested = plan_for_locale(os.environ.get("LC_ALL") or os.environ.get("LANG") or user_locale())
    if suggested == DEFAULT_PLAN:
        return None
    if suggested:
        return f"Channels are those of the US. For your locale's, give --plan {suggested}."
    return "Channels are those of the US. No plan is known for your locale, so choose one with --plan."


def add_noise_ref(parser: Parser) -> None:
    parser.add_argument("--noise-ref", type=Path, metavar="REF", help="from calibrate, or a recording of noise")


def add_detector_options(parser: Parser) -> None:
    parser.add_argument("--detector", choices=DETECTORS, metavar="NAME", help=f"{', '.join(DETECTORS)} (default scs)")
    level = typed(units.parse_decibels)
    parser.add_argument("--noise-power", dest="noise_dbfs", type=level, metavar="DBFS", help="for the energy detector")
    add_noise_ref(parser)
    parser.add_argument(
        "--self-calibrate",
        action=argparse.BooleanOptionalAction,
        help="learn the noise from a file's quiet times, or at a receiver's neighbouring tunings "
        "(default: for a receiver, unless --center is given)",
    )


def add_tuning_options(parser: Parser, pfa_help: str = "false alarms per decision (default 0.1)") -> None:
    group = parser.add_argument_group("tuning")
    where = group.add_mutually_exclusive_group()
    where.add_argument("--frequency", type=DIAL, metavar="HZ", help="watch this frequency, such as 506.3M")
    where.add_argument("--offset", type=HERTZ, metavar="HZ", help="watch this far from the centre, such as -250k")
    where.add_argument("--channel", metavar="NAME", help="watch a channel of the plan, such as 20 or 12C")
    add_plan(parser)
    group.add_argument("--ts", type=SECONDS, metavar="TIME", help="t_s, the longest dwell (default 1ms)")
    group.add_argument("--nd", type=COUNT, metavar="N", help="N_d, dwells in a decision (default 30)")
    group.add_argument("--bf", type=HERTZ, metavar="HZ", help="B_f, half the band's width (default 20k)")
    group.add_argument("--pfa", type=PROBABILITY, metavar="P", help=pfa_help)
    group.add_argument("--hop", type=COUNT, metavar="N", help="dwells between decisions (default N_d)")
    group.add_argument("--threshold", choices=THRESHOLD_RULES, help="the rule for γ (default analytical)")
    group.add_argument("--alpha-w", type=NUMBER, metavar="A", help="α_w for the paper rule (default 0)")
    parser.checks += [watch_from, lambda args: require_valid(**given_settings(args))]


def _parse_gain(text: str) -> dict[str, object]:
    if re.search("[=:]", text):
        return {"stage_gains_db": parse_stage_gains(text)}
    return {"gain_db": None if text.lower() == "auto" else units.parse_decibels(text)}


def _check_source(args: argparse.Namespace) -> None:
    for name in "rate", "duration":
        if (value := getattr(args, name, None)) is not None and value <= 0:
            raise WorkbenchError(f"--{name} must be more than 0.")
    if args.start < 0:
        raise WorkbenchError("--start cannot be negative.")
    if args.reconnect is not None and args.reconnect < 0:
        raise WorkbenchError("--reconnect cannot be negative.")
