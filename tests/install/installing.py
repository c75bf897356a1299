"""What the installation tests share."""
import os
import subprocess

AS_ROOT = os.geteuid() == 0
NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] if AS_ROOT else []


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), stdin=subprocess.DEVNULL, text=True,
                            capture_output=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
