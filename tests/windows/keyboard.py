"""``python keyboard.py COMMAND...`` runs the command, and presses Ctrl-C when its input ends.

Windows sends Ctrl-C to every process of a console, so start this in a console of its own.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading


def press():
    os.read(0, 1)
    ctypes.windll.kernel32.GenerateConsoleCtrlEvent(signal.CTRL_C_EVENT, 0)


ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)  # an ignored Ctrl-C is inherited
signal.signal(signal.SIGINT, lambda *_: None)
streams = {"stdin": subprocess.DEVNULL, "stdout": sys.stdout, "stderr": sys.stderr}
with subprocess.Popen(sys.argv[1:], **streams) as command:
    threading.Thread(target=press, daemon=True).start()
os._exit(command.returncode)
