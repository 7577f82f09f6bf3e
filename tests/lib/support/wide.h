/* Quadruple precision, for answers to judge by. */
#ifndef TEST_WIDE_H
#define TEST_WIDE_H

#ifdef __SIZEOF_FLOAT128__
typedef __float128 wide;
#else
typedef long double wide;
#endif

static inline wide size_of(wide x)
{
    return x < 0 ? -x : x;
}

#endif
