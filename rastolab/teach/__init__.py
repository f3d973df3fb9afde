"""What the `rastolab` command does for teachers: coursework, a static site and a class server."""

__all__: list[str] = []
