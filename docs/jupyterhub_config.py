"""JupyterHub for a class on one Linux machine. teaching.md explains it."""

import os
import sys
from pathlib import Path

from jupyterhub.spawner import Spawner

c = get_config()  # noqa: F821

# Students log in with their accounts on this machine, and each server runs as its own account.
c.PAMAuthenticator.allowed_groups = {os.environ.get("RASTOLAB_GROUP", "students")}

# Put a reverse proxy with HTTPS in front: it protects passwords, and browsers offer the microphone only there.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"

c.Spawner.cmd = [str(Path(sys.executable).with_name("rastolab")), "hub"]
c.Spawner.default_url = "/lab/tree/00_welcome.ipynb"
c.Spawner.http_timeout = 120  # a whole class logs in at once
c.Spawner.environment = {
    "RASTOLAB_DATA": os.environ.get("RASTOLAB_DATA", "/srv/rastolab/recordings"),  # one read-only copy for all
    "OMP_NUM_THREADS": "1",  # or every student's matrix products would fight over every core
    "OPENBLAS_NUM_THREADS": "1",
}


def keep_home_private(spawner: Spawner) -> None:
    """Some systems let every account read the others' home folders, which hold the students' answers."""
    Path(f"~{spawner.user.name}").expanduser().chmod(0o700)


c.Spawner.pre_spawn_hook = keep_home_private
