"""Plain files that hold more than values, or could mean two things. None is misread in silence."""
import itertools
import unittest

import numpy as np
import scipy.sparse as sp

from files import A, F, K, Case, ctl, rows, start_daemon, write

setUpModule = start_daemon
f = F[:, :1]
COUNTED = np.c_[np.arange(10), F]


def labelled(labels, X, separator):
    lines = rows(X, separator).splitlines(True)
    return "".join(f"{label}{separator}{line}" for label, line in zip(labels, lines))


def triplets(X, base=1, separator=" "):
    X = sp.coo_matrix(X)
    return "".join(separator.join([str(i + base), str(j + base), repr(value)]) + "\n"
                   for i, j, value in zip(X.row, X.col, X.data.tolist()))


def wrapped(values, width):
    return "".join(rows(values[None, i:i + width], " ") for i in range(0, len(values), width))


class Labels(Case):
    def test_an_index_that_the_header_shows_is_dropped(self):
        indices = [range(10), range(5, 15), [7, 3, 3, 9, 0, 1, 2, 8, 4, 4], "uvwxyzabcd",
                   [f"2024-01-{day}" for day in range(10, 20)], np.arange(10) / 4,
                   np.cos(np.arange(10))]
        for labels, separator, names in itertools.product(indices, ",;\t|", ("ab", "01", "57")):
            with self.subTest(labels, separator=separator, names=names):
                if names == "57" and separator != "\t" and labels is indices[-1]:
                    continue  # a first row that lacks a value looks the same
                self.solves(separator.join(["", *names]) + "\n" + labelled(labels, F, separator))

    def test_so_is_one_that_the_header_leaves_out(self):
        for separator, labels in itertools.product(" ,;\t", (range(1, 11), "uvwxyzabcd")):
            quoted = [f'"{label}"' for label in labels]
            self.solves(f'"a"{separator}"b"\n' + labelled(quoted, F, separator))
            self.solves("x\n" + labelled(labels, f, separator), f,
                        warning=None if "u" in labels else "taken as an index.* --dense=rhs")

    def test_names_need_no_header(self):
        self.solves(labelled("uvwxyzabcd", F, ","))
        self.solves("place\tload\n" + labelled([f"node {i}" for i in range(10)], f, "\t"), f)

    def test_one_that_could_be_data_is_kept_with_a_warning(self):
        for header, separator in itertools.product(("", "i,a,b\n", "Loads\n"), ", "):
            text = header.replace(",", separator) + labelled(range(10), F, separator)
            self.solves(text, COUNTED, warning="--index-column=rhs.* --dense=rhs")
            self.solves(text, F, "--index-column=rhs")
            self.solves(text, COUNTED, "--dense")
        self.solves(rows(COUNTED, " "), COUNTED, warning="index")
        self.solves("x\n" + labelled(range(10), f, " "), COUNTED[:, :2], "--dense")

    def test_a_title_hides_no_column(self):
        self.solves("Step 3\n" + rows(F, " "))
        for title in "Loads", '"Loads"', "   Loads":
            self.solves(title + "\n" + rows(F, " "), warning="could be an index")

    def test_other_columns_that_could_be_an_index(self):
        for name, index in (("x", np.arange(10) / 4), ("k", np.arange(10) * 7 % 10),
                            ("id", np.cos(np.arange(10)))):
            X = np.c_[index, f]
            self.solves(name + ",b\n" + rows(X, ","), X, warning="could be an index")

    def test_a_name_may_end_in_a_number(self):
        for corner in "", "place":
            self.solves(corner + "\tstep 1\n" + labelled("uvwxyzabcd", f, "\t"), f)

    def test_a_header_of_numbers(self):
        self.solves("0\n" + rows(f, ""), f, warning="--header=rhs")
        self.solves("10\n" + rows(f, ""), f, warning="--header=rhs")
        self.solves("0,1\n" + rows(F, ","), F, "--header")
        row = ",".join(map(str, range(10))) + "\n" + rows(f.T, ",")
        self.solves(row, COUNTED[:, :2], warning="--header=rhs.* --dense=rhs")
        self.solves(row, f, "--header=rhs")
        self.same("0,1,2,3\n" + rows(A, ","), warning="taken as a header")
        self.same("6 4\n" + rows(A, " "))
        self.solves("10 2\n" + rows(F, " "), warning="taken as a header")

    def test_a_missing_value_is_not_made_up_for(self):
        self.solves('0\n""\n' + rows(f[1:], ""), np.r_[[[0]], f[1:]],
                    warning="line 2 has only empty")
        self.refused(self.SUBMIT, 'b\n""\n' + rows(f[1:], ""), "line 2 has only empty fields")
        self.solves(",a,b\n" + labelled([f"{i}," for i in range(10)], f, ","), f,
                    warning="'a' has no")
        self.solves("a,b\n" + rows(f, "", end=",\n"), f, warning="'b' has no values")
        self.refused(self.SUBMIT, ",b\n0,\n" + labelled(range(1, 10), f, ","), "file:2:")
        self.refused(self.SUBMIT, rows(F, ",")[:-4], "file:10: field 2 is empty")

    def test_a_flag_concerns_only_the_files_that_it_lists(self):
        with open("A.txt", "w") as file:
            file.write(rows(A, " "))
        write(labelled(range(10), f, " "))
        solve = ["solve", "-A=A.txt", "--rhs=file", "-o=z.npy", "--method=direct"]
        ctl(*solve, "--index-column=b,rhs").check_returncode()
        np.testing.assert_allclose(K @ np.load("z.npy"), f, atol=1e-10)
        for flags in ["--dense=Q"], ["--dense="], ["--dense", "--triplets=A"]:
            self.assertEqual(ctl(*solve, *flags).returncode, 2)


class Layouts(Case):
    def test_dense_matrices(self):
        for separator in " ,;\t":
            self.same(rows(A, separator))
            self.same(separator.join(["", *"abcd\n"]) + labelled(range(6), A, separator),
                      warning="taken as an index" if separator == " " else None)
        self.assembles(rows(K, " "))
        self.wrong(rows(A, " ")[:-6], "file:6: the line has 3 numbers")

    def test_triplets(self):
        for base in 0, 1:
            self.wrong(triplets(A, base), "--triplets=A or --dense=A")
            self.same(triplets(A, base), "file", "--triplets")
            self.same("row,col,data\n" + triplets(A, base, ","),
                      warning="count from 1" if base else None)
            self.same("6 4\n" + triplets(A, base))
            self.same("6 4 9\n" + triplets(A, base), "file", "--triplets=A",
                      warning=None if base else "sizes")  # unless it is (6, 4) again
            self.same(3 * triplets(A / 4, base) + triplets(A / 4, base), warning="--triplets=A")
            self.assembles(triplets(K, base))
        self.refused(["load", "t", "-A=file", "--triplets"], "1 1 1\n1.5 2 1\n", "2: a triplet")

    def test_triplets_as_vectors(self):
        dense = np.c_[np.arange(1, 11), np.ones(10), F[:, 1]]
        self.solves(rows(dense, " "), dense, warning="--triplets=rhs.* --dense=rhs")
        self.solves(rows(dense, " "), F[:, 1:], "--triplets")
        self.refused([*self.SUBMIT, "--triplets"], rows(dense[:8], " "), "ROWS COLUMNS")

    def test_wrapped_vectors(self):
        for width in 3, 4, 8:
            self.solves(wrapped(F[:, 0], width), f)
            self.solves(wrapped(F[:, 0], width) + wrapped(F[:, 1], width))
            self.solves("10\n" + wrapped(F[:, 0], width), f)
        self.solves(wrapped(F[:, 0], 5), f, warning="--wrapped=rhs")
        self.solves(wrapped(F.T.ravel(), 5), F, "--wrapped")
        self.refused(self.SUBMIT, wrapped(F.T.ravel(), 5), "give --wrapped=rhs")
        self.refused(self.SUBMIT, wrapped(F[:8, 0], 3), "has 8 values, not 10")

    def test_columns_for_another_flag_are_not_unwrapped(self):
        with open("I.txt", "w") as file:
            file.write(rows(np.eye(5), " "))
        self.refused(["solve", "-A=I.txt", "--rhs=file", "-o=z.npy"], rows(F[:5], " "), "--wrapped")

    def test_repeat_counts(self):
        expected = np.array([[1.5, 1.5, 1.5, 0, 0, 0, 0, 0, -2, 7]]).T
        for text in "3*1.5 5*0.0 -2 7\n", " 3*1.5D0  , 5*0.,\n -2.0, 1*7\n":
            self.solves(text, expected)
        self.refused(self.SUBMIT, "99999999999999999999*1.5\n", "too many values")


if __name__ == "__main__":
    unittest.main()
