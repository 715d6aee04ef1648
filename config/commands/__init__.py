"""The subcommands of `cfpnet`: each module holds a click command of its own name."""
