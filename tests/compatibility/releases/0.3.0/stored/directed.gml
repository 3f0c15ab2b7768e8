graph [
  directed 1
  node [ id 0 label "a" ]
  node [ id 1 label "b" ]
  node [ id 2 label "c" ]
  node [ id 3 label "d" ]
  edge [ source 0 target 2 p_dependent 1.0000000000000000E+00 log_bf10 1.1886079141767020E+02 directed 1 strength 8.8794232720408717E-01 correlation 8.8794232720408717E-01 ]
  edge [ source 1 target 2 p_dependent 1.0000000000000000E+00 log_bf10 1.3158492524468960E+02 directed 1 strength 8.9790794600169432E-01 correlation 8.9790794600169432E-01 ]
  edge [ source 2 target 3 p_dependent 1.0000000000000000E+00 log_bf10 8.8981621328003499E+01 directed 1 strength 8.3068775166888253E-01 correlation 8.3068775166888253E-01 ]
]
