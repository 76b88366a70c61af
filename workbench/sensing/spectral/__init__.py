"""The one picture of the receiver that the waterfall, the finder, the namer, the survey and presence share."""
