#!/usr/bin/env python3
"""The same as `cfpnet manage`."""

from config.commands.manage import manage

if __name__ == "__main__":
    manage()
