from pictures import every_picture, one_picture_of_a_kind  # noqa: F401
