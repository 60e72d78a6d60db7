! The smooth basis, volumes, scales, spectra and automatic denoising.
program scales_test
  use, intrinsic :: iso_fortran_env, only: real32, real64
  use gfb
  use checks
  implicit none

  call test_volumes()
  call test_smooth()

contains

  ! On a path of four, the wavelets compare 1 with 2, 4 with 8, and the two pairs.
  subroutine test_volumes()
    real(real32), parameter :: u(4) = [1.0, 2.0, 4.0, 8.0]
    type(gfb_graph) :: path
    type(gfb_plan) :: plan
    real(real32) :: v(4), volumes(2, 2)
    real(real64) :: scales(4), energies(2), cut
    integer :: terms(2)
    call gfb_graph_from_lattice([4], path)
    call gfb_graph_set_volumes(path, [1.0, 3.0, 2.0, 2.0])
    call gfb_build(path, plan, GFB_WAVELET)
    call gfb_plan_volumes(plan, volumes)
    call gfb_forward(plan, u, v)
    call expect(all(nint([volumes]) == [1, 3, 2, 2]) .and. abs(sum(v**2) - 173.0) < 1e-3, 'volumes')
    call gfb_scales(plan, scales)
    call expect(abs(scales(1) - 8d0) < 1d-12 .and. all(scales(3:) < scales(2)), 'scales')

    cut = (scales(2) + maxval(scales(3:)))/2d0
    call gfb_filter_scales(plan, u, v, [cut, cut], [0d0, 1d0])
    call expect(maxval(abs(v - [1.75, 1.75, 6.0, 6.0])) < 1e-5, 'a low-pass filter')
    call gfb_spectrum(plan, reshape([u, u], [4, 2]), [0d0, cut, 100d0], energies, terms)
    call expect(maxval(abs(energies - [33.5d0, 72.25d0])) < 1d-3 .and. all(terms == [2, 1]), 'a spectrum')
    call gfb_spectrum(plan, u, [0d0, cut], energies, stat=stat, errmsg=message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'one entry more')
    call gfb_graph_set_volumes(path, [1d0, 0d0, 1d0, 1d0], stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'volumes(2)')
  end subroutine

  subroutine test_smooth()
    type(gfb_graph) :: path
    type(gfb_plan) :: plan, wavelets
    real(real64) :: x(400), clean(400), v(400), w(400)
    integer :: i
    x = [(real(i, real64), i=0, 399)]
    clean = sin(x/40d0)
    call gfb_graph_from_lattice([400], path)
    call gfb_graph_set_coordinates(path, reshape(x, [1, 400]))
    call gfb_build(path, plan, GFB_SMOOTH)
    call gfb_build(path, wavelets, GFB_WAVELET)
    call expect(gfb_plan_flags(plan) == GFB_SMOOTH, 'flags')
    call gfb_filter(plan, clean, v, 30)
    call gfb_filter(wavelets, clean, w, 30)
    call expect(4d0*norm2(v - clean) < norm2(w - clean), 'the smooth basis')
    call gfb_denoise_auto(plan, clean + 0.2d0*sin(x**2), v)
    call expect(3d0*sum((v - clean)**2) < sum((0.2d0*sin(x**2))**2), 'denoising')
  end subroutine
end program
