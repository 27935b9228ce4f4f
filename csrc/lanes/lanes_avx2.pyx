"""The lane kernel for AVX2. Importing it on a processor without that may crash."""

include "kernel.pxi"
