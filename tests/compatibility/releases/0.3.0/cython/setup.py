"""Build with `python setup.py build_ext --inplace`. There is nothing to link."""

from Cython.Build import cythonize
from setuptools import Extension, setup

import bnpci

extension = Extension("consumer", ["consumer.pyx"], include_dirs=[bnpci.get_include()])
setup(ext_modules=cythonize([extension], language_level=3))
