"""What the samples give together. Read `fit`, `composition` and `mixing`, then `runs` and `temperatures`."""
