"""The `postround` command, and those of its subcommands that work from files, with no Django."""
