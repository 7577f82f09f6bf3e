"""Prints where packages belong under a prefix, and the way from this package to the library.

    site_folder.py PREFIX LIBRARY_FOLDER
"""
import os
import site
import sys
import sysconfig

prefix, library_folder = sys.argv[1:]
searched = [folder for folder in (*site.getsitepackages(), site.getusersitepackages())
            if folder.startswith(os.path.join(prefix, "lib"))]
default = sysconfig.get_path("purelib", "posix_prefix", {"base": prefix})
package = os.path.join(next(iter(searched), default), "tricg")
print(package, os.path.relpath(library_folder, package), sep="\n")
