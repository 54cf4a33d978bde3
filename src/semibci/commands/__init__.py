"""One module per subcommand of `semibci`."""
