// Pack: the numbers that one thread handles at once. A vector register on a CPU, one float in a thread block.
#pragma once

#ifdef __CUDACC__
#define FUNCTION __device__ __forceinline__
#define ROUTINE __device__ __noinline__
#define LAMBDA
#define UNROLL _Pragma("unroll")
#define ROLLED _Pragma("unroll 1")
#else
#define FUNCTION inline __attribute__((always_inline))
#define ROUTINE __attribute__((noinline))
#define LAMBDA __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")
#define ROLLED
#endif

#if defined(__CUDACC__) || defined(HOST_BLOCK)
#define THREAD_BLOCK
#endif

constexpr int LANES = 16;  // every row's length is a multiple of this

#ifdef THREAD_BLOCK

using Pack = float;
using HalfPack = float;
using DoublePack = double;

FUNCTION float rough_inverse(float x) { return 1.0f / x; }
FUNCTION float rough_inverse_root(float x) { return rsqrtf(x); }
FUNCTION float inverse_root(float x) { return rsqrtf(x); }
FUNCTION double precise_inverse_root(double x) { return 1.0 / sqrt(x); }
FUNCTION float root(float x) { return sqrtf(x); }
FUNCTION double root(double x) { return sqrt(x); }
FUNCTION float logarithm(float x) { return logf(x); }
FUNCTION float exponential(float x) { return expf(x); }
FUNCTION bool any_above(float x, float limit) { return x > limit; }
FUNCTION float lane_sum(float x) { return x; }
FUNCTION float lane_max(float x) { return x; }
FUNCTION double widen(float x) { return x; }
FUNCTION float narrow(double x) { return float(x); }
template <class P = Pack> FUNCTION P load(const float* from) { return *from; }
FUNCTION double load(const double* from) { return *from; }
template <class T> FUNCTION void store(T* to, T value) { *to = value; }

// The fewest lanes that hold whole pairs of neighbours.
struct Pairs {
    float even, odd;
};
FUNCTION Pairs operator+(Pairs a, Pairs b) { return {a.even + b.even, a.odd + b.odd}; }
FUNCTION Pairs operator*(Pairs a, Pairs b) { return {a.even * b.even, a.odd * b.odd}; }
template <> FUNCTION Pairs load<Pairs>(const float* from) { return {from[0], from[1]}; }
FUNCTION void store(float* to, Pairs value) { to[0] = value.even, to[1] = value.odd; }
FUNCTION Pairs repeated_pair(const float* from) { return load<Pairs>(from); }
FUNCTION Pairs swapped(Pairs x) { return {x.odd, x.even}; }
FUNCTION void sum_pairs(Pairs x, float& even, float& odd) { even = x.even, odd = x.odd; }

#else

#if defined(__AVX512F__)
#define PACK_BYTES 64
#elif defined(__AVX__)
#define PACK_BYTES 32
#else
#define PACK_BYTES 16
#endif

typedef float Pack __attribute__((vector_size(PACK_BYTES)));
typedef float HalfPack __attribute__((vector_size(PACK_BYTES / 2)));
typedef double DoublePack __attribute__((vector_size(PACK_BYTES)));
typedef unsigned long long Words64 __attribute__((vector_size(PACK_BYTES)));
using Pairs = Pack;  // of neighbouring lanes

template <class P = Pack> FUNCTION P load(const float* from) {
    P value;
    __builtin_memcpy(&value, from, sizeof value);
    return value;
}
FUNCTION DoublePack load(const double* from) {
    DoublePack value;
    __builtin_memcpy(&value, from, sizeof value);
    return value;
}
// A store through memcpy could alias any pointer or count, and each would be read again after it.
template <class T, class P> FUNCTION void store(T* to, P value) {
    typedef T Unaligned __attribute__((vector_size(sizeof(P)), aligned(sizeof(T))));
    *reinterpret_cast<Unaligned*>(to) = value;
}

FUNCTION float root(float x) { return __builtin_sqrtf(x); }
FUNCTION double root(double x) { return __builtin_sqrt(x); }
FUNCTION float logarithm(float x) { return __builtin_logf(x); }
FUNCTION float exponential(float x) { return __builtin_expf(x); }

// The rough functions are good to 12 bits or more.
#if PACK_BYTES == 64
FUNCTION Pack rough_inverse(Pack x) { return __builtin_ia32_rcp14ps512_mask(x, x, 0xffff); }
FUNCTION Pack rough_inverse_root(Pack x) { return __builtin_ia32_rsqrt14ps512_mask(x, x, 0xffff); }
FUNCTION bool any_above(Pack x, float limit) {
    return __builtin_ia32_cmpps512_mask(x, limit - Pack{}, 30, 0xffff, 4);
}
#elif PACK_BYTES == 32
FUNCTION Pack rough_inverse(Pack x) { return __builtin_ia32_rcpps256(x); }
FUNCTION Pack rough_inverse_root(Pack x) { return __builtin_ia32_rsqrtps256(x); }
FUNCTION bool any_above(Pack x, float limit) { return __builtin_ia32_movmskps256((Pack)(x > limit)); }
#else
FUNCTION Pack rough_inverse(Pack x) { return 1.0f / x; }
FUNCTION Pack rough_inverse_root(Pack x) { return 1.0f / Pack{root(x[0]), root(x[1]), root(x[2]), root(x[3])}; }
FUNCTION bool any_above(Pack x, float limit) {
    const auto above = x > limit;
    return above[0] | above[1] | above[2] | above[3];
}
#endif

FUNCTION Pack inverse_root(Pack x) {
    const Pack y = rough_inverse_root(x);
    return y * (1.5f - 0.5f * x * y * y);
}
FUNCTION DoublePack widen(HalfPack x) { return __builtin_convertvector(x, DoublePack); }
FUNCTION HalfPack narrow(DoublePack x) { return __builtin_convertvector(x, HalfPack); }
FUNCTION DoublePack precise_inverse_root(DoublePack x) {
    const HalfPack rounded = narrow(x);
    Pack wide = 1.0f - Pack{};
    __builtin_memcpy(&wide, &rounded, sizeof rounded);
    wide = inverse_root(wide);
    DoublePack y = widen(load<HalfPack>(reinterpret_cast<const float*>(&wide)));
    y *= 1.5 - 0.5 * x * y * y;
    return y * (1.5 - 0.5 * x * y * y);
}

FUNCTION Pairs repeated_pair(const float* from) {
    unsigned long long both;
    __builtin_memcpy(&both, from, sizeof both);
    return (Pairs)(both + Words64{});
}
FUNCTION Pairs swapped(Pairs x) { return (Pairs)((Words64)x << 32 | (Words64)x >> 32); }

template <class F> FUNCTION void fold_pairs(Pack x, float& even, float& odd, F combine) {
    typedef float Quad __attribute__((vector_size(16)));
    Quad quads[PACK_BYTES / 16];
    __builtin_memcpy(quads, &x, sizeof x);
    UNROLL for (int half = PACK_BYTES / 32; half; half /= 2)
        UNROLL for (int i = 0; i < half; ++i) quads[i] = combine(quads[i], quads[i + half]);
    even = combine(quads[0][0], quads[0][2]), odd = combine(quads[0][1], quads[0][3]);
}
template <class F> FUNCTION float fold_lanes(Pack x, F combine) {
    float even, odd;
    fold_pairs(x, even, odd, combine);
    return combine(even, odd);
}
FUNCTION void sum_pairs(Pairs x, float& even, float& odd) { fold_pairs(x, even, odd, [](auto a, auto b) LAMBDA { return a + b; }); }
FUNCTION float lane_sum(Pack x) { return fold_lanes(x, [](auto a, auto b) LAMBDA { return a + b; }); }
FUNCTION float lane_max(Pack x) { return fold_lanes(x, [](auto a, auto b) LAMBDA { return a > b ? a : b; }); }

#endif

template <class P> constexpr int width_of = sizeof(P) / sizeof(float);
constexpr int WIDTH = width_of<Pack>;

FUNCTION Pack splat(float x) { return x - Pack{}; }
FUNCTION Pairs pairs_of(float even, float odd) {
    const float both[] = {even, odd};
    return repeated_pair(both);
}
template <class T> FUNCTION T larger(T a, T b) { return a > b ? a : b; }
template <class T> FUNCTION T smaller(T a, T b) { return a < b ? a : b; }
template <class T> FUNCTION T clamp(T x, T low, T high) { return smaller(larger(x, low), high); }
template <class T> FUNCTION T magnitude(T x) { return larger(x, -x); }
template <class P> FUNCTION void add_to(float* to, P value) { store(to, load<P>(to) + value); }
template <class T> FUNCTION void exchange(T& a, T& b) {
    const T kept = a;
    a = b;
    b = kept;
}
