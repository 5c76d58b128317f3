"""``python -m tsbm_cli`` is ``tsbm``."""

from tsbm_cli.commands.app import main

if __name__ == "__main__":
    main()
