library(testthat)
library(sosc)

test_check("sosc")
