"""What `citygate --help` says. It needs no settings, so it works on an installation that does not start."""

from sellers.version import VERSION

COMMANDS = {
    "Setting up": {
        "demo": "Build a made-up utility in a folder of its own, and serve it",
        "init": "Create or upgrade the database",
        "createsuperuser": "Make the first user",
        "doctor": "Try the database, Redis, mail, the folders and the settings",
        "serve": "Run the web server, a worker and beat together",
    },
    "The month": {
        "load": "Load files, each whole or not at all",
        "notice": "Issue a month's ADCQ notice",
        "close": "Close a month",
        "report": "Write a report as CSV or xlsx",
        "outlook": "Estimate the imbalances that are not yet posted",
        "reread": "Load the prices that were skipped for a point that is now an index point",
        "redetermine": "Recalculate a profile or the plan year",
    },
    "Looking after it": {
        "verify": "Check the books, and name each difference",
        "backup": "Save the database and the kept files to one file",
        "restore": "Fill an empty installation from a backup",
        "remove_factor": "Remove a user's lost second factor",
        "backtest": "Try the readings on daily meters, in books of its own",
        "benchmark": "Measure the speed on made-up data",
    },
}


def version() -> str:
    return f"Citygate {VERSION}"


def usage() -> str:
    lines = [f"{version()}: a gas utility's back office for settling with third-party Sellers", ""]
    lines += ["Usage: citygate COMMAND [ARGUMENTS]"]
    for heading, commands in COMMANDS.items():
        lines += ["", heading, *(f"  {name:<17}{does}" for name, does in commands.items())]
    lines += ["", "`citygate COMMAND --help` gives a command's arguments."]
    lines += ["Django's own commands work too: `citygate help --commands` lists them."]
    return "\n".join(lines)
