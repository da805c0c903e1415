"""Code that runs inside the kernel, beside a student's own."""
