"""What compiled kernels share: the JIT decorators, SIMD vectors and random numbers."""
