signup:
  is_open: true
