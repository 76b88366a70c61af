"""Controls, text and colours that know no feature."""
