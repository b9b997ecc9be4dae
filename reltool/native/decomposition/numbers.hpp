// Number types for the tape: extended precision, and dual numbers.
#pragma once

namespace reltool::decomposition {

// A double-double number: `low` holds the rounding error of `high` (Dekker, 1971).
struct Precise {
    double high, low;

    explicit operator double() const { return high + low; }

    void add(double term) {
        const double sum = high + term, taken = sum - high;
        low += (high - (sum - taken)) + (term - taken);
        high = sum;
    }

    Precise& operator+=(const Precise& other) {
        add(other.high);
        low += other.low;
        return *this;
    }

    friend Precise operator-(Precise a, const Precise& b) { return a += {-b.high, -b.low}; }

    friend Precise operator*(const Precise& a, const Precise& b) {
        const double product = a.high * b.high;
        const Precise x = halves(a.high), y = halves(b.high);
        const double lost =
            x.high * y.high - product + x.high * y.low + x.low * y.high + x.low * y.low;
        return {product, lost + (a.high * b.low + a.low * b.high)};
    }

  private:
    static Precise halves(double whole) {
        const double spread = whole * 134217729.0;  // 2^27 + 1
        const double high = spread - (spread - whole);
        return {high, whole - high};
    }
};

// A dual number: a value and its derivative with respect to time.
struct Moving {
    double value, speed;

    explicit operator double() const { return value; }

    Moving& operator+=(const Moving& other) {
        value += other.value;
        speed += other.speed;
        return *this;
    }

    friend Moving operator*(const Moving& a, const Moving& b) {
        return {a.value * b.value, a.value * b.speed + a.speed * b.value};
    }
};

}  // namespace reltool::decomposition
