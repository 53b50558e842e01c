/* Reals follow Giulietti's Schubfach method: scale the interval that rounds to the number by a power of
 * ten, so that it holds at least one integer and at most one multiple of ten, and pick among those. */
#include "base/digits.h"

#include "base/numbers.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

typedef unsigned __int128 uint128;

/* ---- The table ---- */

enum { LIMBS = 16 }; /* 5^324 has 753 bits, and 2^1023 / 5^292 keeps 345 */

/* The first 128 bits of a long number, least limb first, plus one if any other is set. */
static uint128 leading_bits(const uint64_t *limbs) {
    int top = LIMBS - 1;
    while (!limbs[top])
        top--;
    int shift = __builtin_clzll(limbs[top]);
    uint128 high = (uint128)limbs[top] << 64 | (top >= 1 ? limbs[top - 1] : 0);
    uint128 low = (uint128)(top >= 2 ? limbs[top - 2] : 0) << shift;
    bool inexact = (uint64_t)low;
    for (int limb = 0; limb < top - 2; limb++)
        inexact |= limbs[limb] != 0;
    return (high << shift | low >> 64) + inexact;
}

/* A power of ten has the leading bits of that power of five. */
void powers_of_ten_init(struct powers_of_ten *powers) {
    uint64_t rising[LIMBS] = {1};
    for (int power = 0; power <= GREATEST_POWER_OF_TEN; power++) {
        powers->leading[power - LEAST_POWER_OF_TEN] = leading_bits(rising);
        uint128 carry = 0;
        for (int limb = 0; limb < LIMBS; limb++, carry >>= 64) {
            carry += (uint128)rising[limb] * 5;
            rising[limb] = (uint64_t)carry;
        }
    }
    uint64_t falling[LIMBS] = {[LIMBS - 1] = UINT64_C(1) << 63};
    for (int power = -1; power >= LEAST_POWER_OF_TEN; power--) {
        uint128 rest = 0;
        for (int limb = LIMBS - 1; limb >= 0; limb--, rest %= 5) {
            rest = rest << 64 | falling[limb];
            falling[limb] = (uint64_t)(rest / 5);
        }
        powers->leading[power - LEAST_POWER_OF_TEN] = leading_bits(falling);
    }
}

/* ---- Integers ---- */

#define EIGHT_DIGITS 100000000U

/* The digits of a number below 10^8, one in each byte and the first in the least, by halving in lanes. */
static inline uint64_t spread_digits(uint64_t number) {
    uint64_t fours = number / 10000 | number % 10000 << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007fU;
    uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
    uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000fU;
    return tens | (twos - tens * 10) << 8;
}

static inline void store_digits(char *at, uint64_t spread) {
    spread |= 0x3030303030303030U;
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    spread = __builtin_bswap64(spread);
#endif
    memcpy(at, &spread, sizeof spread);
}

static inline char *put_eight(char *at, uint64_t number) {
    store_digits(at, spread_digits(number));
    return at + 8;
}

static inline char *put_up_to_eight(char *at, uint64_t number) {
    uint64_t spread = spread_digits(number);
    int zeros = __builtin_ctzll(spread | UINT64_C(1) << 56) / 8;
    store_digits(at, spread >> 8 * zeros);
    return at + 8 - zeros;
}

static inline char *put_unsigned(char *at, uint64_t number) {
    if (number < EIGHT_DIGITS)
        return put_up_to_eight(at, number);
    uint64_t high = number / EIGHT_DIGITS;
    at = high < EIGHT_DIGITS ? put_up_to_eight(at, high)
                             : put_eight(put_up_to_eight(at, high / EIGHT_DIGITS), high % EIGHT_DIGITS);
    return put_eight(at, number % EIGHT_DIGITS);
}

char *digits_of_integer(char *at, int64_t number) {
    *at = '-';
    return put_unsigned(at + (number < 0), number < 0 ? -(uint64_t)number : (uint64_t)number);
}

/* ---- Reals ---- */

enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1075, LEAST_PLAIN_POWER = -4, GREATEST_PLAIN_POWER = 14 };

struct decimal {
    uint64_t digits;
    int power;
};

/* The product's bits above the 128th, made odd if it is no whole number. */
static inline uint64_t scale(uint128 power, uint64_t factor) {
    uint128 product = (power >> 64) * factor + ((uint128)(uint64_t)power * factor >> 64);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

static struct decimal shortest_decimal(double positive, const struct powers_of_ten *powers) {
    uint64_t bits;
    memcpy(&bits, &positive, sizeof bits);
    int biased = (int)(bits >> FRACTION_BITS), exponent = GREATER(biased, 1) - EXPONENT_BIAS;
    uint64_t fraction = bits & ((UINT64_C(1) << FRACTION_BITS) - 1);
    uint64_t significand = fraction | (uint64_t)(biased != 0) << FRACTION_BITS;
    bool lopsided = !fraction && biased > 1; /* the next double below is nearer than the next above */

    /* In fixed point: log10(2), log10(4/3) and log2(10). */
    int power = (exponent * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    int shift = exponent + (-power * 1741647 >> 19) + 1;
    uint128 factor = powers->leading[-power - LEAST_POWER_OF_TEN];

    /* These three count quarters. An odd significand loses a tie, so its interval is open. */
    uint64_t low = scale(factor, (4 * significand - 2 + lopsided) << shift) + significand % 2;
    uint64_t exact = scale(factor, 4 * significand << shift);
    uint64_t high = scale(factor, (4 * significand + 2) << shift) - significand % 2;

    uint64_t ones = exact / 4, tens = ones / 10;
    bool floor_fits = low <= 40 * tens, ceiling_fits = 40 * tens + 40 <= high;
    if (tens && floor_fits != ceiling_fits)
        return (struct decimal){tens + ceiling_fits, power + 1};
    floor_fits = low <= 4 * ones;
    ceiling_fits = 4 * ones + 4 <= high;
    bool ceiling_nearer = exact + ones % 2 > 4 * ones + 2;
    return (struct decimal){ones + (floor_fits != ceiling_fits ? ceiling_fits : ceiling_nearer), power};
}

static char *put_exponent(char *at, int power) {
    *at++ = 'e';
    *at++ = power < 0 ? '-' : '+';
    *at = '0';
    return put_up_to_eight(at + (power > -10 && power < 10), (uint64_t)(power < 0 ? -power : power));
}

/* For a number that is not whole, or too great to be written plainly. */
static char *put_decimal(char *at, struct decimal decimal) {
    enum { COPIED = 24 }; /* a fixed size copies faster than the true one */
    char digits[2 * COPIED] = {0};
    int count = (int)(put_unsigned(digits, decimal.digits) - digits);
    int power = decimal.power + count - 1; /* of the first digit */
    while (digits[count - 1] == '0')
        count--;
    if (power >= LEAST_PLAIN_POWER && power < 0) {
        store_digits(at, 0);
        at[1] = '.';
        memcpy(at + 1 - power, digits, COPIED);
        return at + 1 - power + count;
    }
    bool plain = power >= 0 && power <= GREATEST_PLAIN_POWER;
    int before_point = plain ? power + 1 : 1;
    memcpy(at, digits, COPIED);
    at[before_point] = '.';
    memcpy(at + before_point + 1, digits + before_point, COPIED);
    at += count + (count > before_point);
    return plain ? at : put_exponent(at, power);
}

char *digits_of_real(char *at, double number, const struct powers_of_ten *powers) {
    if (isnan(number))
        return mempcpy(at, "nan", 3);
    *at = '-';
    at += signbit(number) != 0;
    number = fabs(number);
    if (number < 1e15 && number == (double)(int64_t)number)
        return put_unsigned(at, (uint64_t)number);
    return isinf(number) ? mempcpy(at, "inf", 3) : put_decimal(at, shortest_decimal(number, powers));
}
