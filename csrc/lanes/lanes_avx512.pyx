"""The lane kernel for AVX-512. Importing it on a processor without that may crash."""

include "kernel.pxi"
