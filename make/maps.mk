# The .npz tests compare with NumPy.
TEST_PACKAGES += python3-numpy
