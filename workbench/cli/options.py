"""Options that several commands share."""

import argparse
import os
import re
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from workbench import units
from workbench.errors import WorkbenchError
from workbench.jobs.opening.request import RECONNECT_S, OpenRequest
from workbench.jobs.opening.spool import spooled
from workbench.jobs.system.windows import user_locale
from workbench.jobs.tuning.watched_frequency import WatchedFrequency
from workbench.sensing.registry import DETECTORS
from workbench.sensing.tuning.settings import THRESHOLD_RULES, Settings, require_valid
from workbench.sources.channels import DEFAULT_PLAN, channel_plan, plan_for_locale, plan_names
from workbench.sources.devices.pipe import is_pipe
from workbench.sources.devices.registry import ADDRESS_FORMS
from workbench.sources.live.gain_stages import parse_stage_gains
from workbench.storage.disk.windows import require_possible_name
from workbench.storage.opening.overrides import Overrides
from workbench.storage.samples.datatypes import datatype_meant_by

Run = Callable[[argparse.Namespace], None]


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        self.positionals: list[str] = []
        # An abbreviation that works today would break when a later flag shares its prefix.
        super().__init__(allow_abbrev=False, **keywords)
        #: Each raises WorkbenchError for values that no source could make work.
        self.checks: list[Callable[[argparse.Namespace], object]] = []

    def add_argument(self, *names: Any, **keywords: Any) -> argparse.Action:
        action = super().add_argument(*names, **keywords)
        self.positionals += [] if action.option_strings else [action.dest]
        return action

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message.rstrip('.')}. See {self.prog} --help.\n")


def typed(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Make a parser's own message reach the user as a usage error."""

    def convert(text: str) -> Any:
        try:
            return parse(text)
        except WorkbenchError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return convert


HERTZ, SECONDS, COUNT = typed(units.parse_hertz), typed(units.parse_seconds), typed(units.parse_count)
PROBABILITY, NUMBER = typed(units.parse_probability), typed(units.parse_number)


class Doubted(NamedTuple):
    """A value that is taken as it was typed, with a warning."""

    value: object
    doubt: str


def _minding_the_unit(text: str, is_rate: bool = False) -> float | Doubted:
    value, doubt = units.parse_hertz(text), units.forgotten_unit(text, is_rate)
    return Doubted(value, doubt) if doubt else value


def _plan(text: str) -> object:
    plan = channel_plan(text)
    return Doubted(plan, f"{text}: {plan.doubt}") if plan.doubt else plan


def _file_name(text: str) -> Path:
    if re.split(r"[/\\]" if os.name == "nt" else "/", text)[-1] in ("", ".", ".."):
        raise WorkbenchError(f"{text!r} is a folder, and a file's name is needed.")
    require_possible_name(Path(text))
    return Path(text)


DIAL, RATE = typed(_minding_the_unit), typed(partial(_minding_the_unit, is_rate=True))
FILE_NAME = typed(_file_name)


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
    parser.add_argument("--plan", type=typed(_plan), metavar=f"{{{names}}}", help=purpose)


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


def require_new(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise WorkbenchError(f"{path} exists. Choose another name, or give --overwrite.")
    if not path.parent.is_dir():
        raise WorkbenchError(f"Cannot write {path}: there is no such folder.")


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


def overrides_from(args: argparse.Namespace) -> Overrides:
    return Overrides(
        args.rate,
        args.center,
        args.format,
        args.recording,
        args.input_channel,
        args.swap_iq,
        args.join,
        args.follow_links,
        args.force_samples,
    )


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """Return the settings that were typed, by field name."""
    values = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    return {name: value for name, value in values.items() if value is not None}


def watch_from(args: argparse.Namespace) -> WatchedFrequency | None:
    names = "frequency", "offset", "channel", "plan"
    return WatchedFrequency.choose(*(getattr(args, name, None) for name in names))


def request_from(args: argparse.Namespace, source: str | None = None) -> OpenRequest:
    receiver = {name: getattr(args, name) for name in ("ppm", "agc", "bias_tee", "antenna")}
    receiver |= {"if_bandwidth_hz": args.if_bandwidth, "converter_offset_hz": args.converter_offset}
    receiver = {name: value for name, value in receiver.items() if value is not None and value is not False}
    receiver |= args.gain or {}
    source = source or args.source
    watch, given = watch_from(args), given_settings(args)
    return OpenRequest(
        source,
        overrides_from(args),
        args.start,
        args.duration,
        watch,
        given,
        receiver,
        getattr(args, "noise_ref", None),
        getattr(args, "plan", None),
        getattr(args, "self_calibrate", False),
        args.reconnect,
    )


def reading_pipes_whole(name: str = "source") -> Callable[[Run], Run]:
    """Decorate a command that needs a file, so that it also takes a pipe as the argument with this name."""

    def decorate(run: Run) -> Run:
        def run_on_a_file(args: argparse.Namespace) -> None:
            source = getattr(args, name)
            if source is None or not is_pipe(str(source)):
                return run(args)
            if getattr(args, "annotate", False):
                raise WorkbenchError("A pipe cannot hold annotations. Record it first.")
            with spooled(OpenRequest(str(source), overrides_from(args), args.start, args.duration)) as path:
                as_filed = {name: type(source)(path), "format": args.format or "cu8", "swap_iq": None}
                return run(argparse.Namespace(**vars(args) | as_filed))

        return run_on_a_file

    return decorate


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
