"""The detectors, behind the interface in `base`. `registry` lists them."""
