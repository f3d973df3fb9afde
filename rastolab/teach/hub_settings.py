"""Jupyter settings for a student's server. Jupyter runs this file, and provides `get_config`."""

from rastolab import dashboard

c = get_config()  # type: ignore[name-defined]  # noqa: F821
c.merge(dashboard.page_settings())
c.MappingKernelManager.cull_connected = False  # a notebook left open in JupyterLab keeps its variables
c.LabApp.news_url = None
c.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
