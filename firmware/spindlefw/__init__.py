"""The spindle's gap controller, in integers. It is not flashed: no board of ours has its eleven inputs."""
