int state = 1;
