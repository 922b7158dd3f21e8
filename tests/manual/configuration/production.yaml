signup:
  is_open: false
