//= ERROR
//: missing_header.c:3:10: the header absent.h is missing
#include "absent.h"
