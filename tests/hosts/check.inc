! How the drivers of the adapters report a check.

  subroutine check(what, found, expected, within)
    character(*), intent(in) :: what
    real(wp), intent(in) :: found, expected, within

    print "(a, 2es13.5)", merge("ok     ", "FAILED ", abs(found - expected) <= within)//what, found, expected
    if (.not. abs(found - expected) <= within) error stop 1
  end subroutine
