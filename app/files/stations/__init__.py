"""Tables with a row for each station."""
