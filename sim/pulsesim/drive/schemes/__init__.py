"""The schemes of generators, each as a list of parts."""
