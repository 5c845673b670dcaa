"""The commands. A module holds the command of its name, or a few that belong together."""
