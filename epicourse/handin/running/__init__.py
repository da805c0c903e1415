"""Starting kernels, running cells in them within limits, and explaining what failed."""
