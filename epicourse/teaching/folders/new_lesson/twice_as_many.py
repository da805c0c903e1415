wrong_the_same = "a"
wrong_less_than_double = "c"
