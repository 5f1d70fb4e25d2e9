//go:build !purego

#include "textflag.h"

// SHA-256, as in FIPS 180-4, of sixteen messages at once. Each register holds one 32-bit
// word of every message.
//
//	Z0 to Z7    the working variables a to h
//	Z8 to Z10   scratch
//	Z13         the shuffle that reverses the bytes of each word
//	Z14         the number of blocks that each lane has left
//	Z16 to Z31  the last sixteen words of the message schedule
//	K1          the lanes that have a block left
//	K2 to K5    masks for transposing
//	the frame   the hash so far

// Truth tables for VPTERNLOGD.
#define XOR3     $0x96
#define CHOOSE   $0xca
#define MAJORITY $0xe8

// BIG_SIGMA sets Z8 to three rotations of x, combined.
#define BIG_SIGMA(x, r1, r2, r3) \
	VPRORD     r1, x, Z8;  \
	VPRORD     r2, x, Z9;  \
	VPRORD     r3, x, Z10; \
	VPTERNLOGD XOR3, Z10, Z9, Z8

// SMALL_SIGMA sets Z8 to two rotations and a shift of x, combined.
#define SMALL_SIGMA(x, r1, r2, shift) \
	VPRORD     r1, x, Z8;     \
	VPRORD     r2, x, Z9;     \
	VPSRLD     shift, x, Z10; \
	VPTERNLOGD XOR3, Z10, Z9, Z8

// ROUND takes the word w and the constant at offset k. It leaves the next a in h, and the
// next e in d, so the caller turns the names and no register moves.
#define ROUND(a, b, c, d, e, f, g, h, w, k) \
	VPADDD.BCST k(BX), w, Z8;        \
	VPADDD      Z8, h, h;            \
	VMOVDQA32   e, Z8;               \
	VPTERNLOGD  CHOOSE, g, f, Z8;    \
	VPADDD      Z8, h, h;            \
	BIG_SIGMA(e, $6, $11, $25);      \
	VPADDD      Z8, h, h;            \
	VPADDD      h, d, d;             \
	VMOVDQA32   a, Z8;               \
	VPTERNLOGD  MAJORITY, c, b, Z8;  \
	VPADDD      Z8, h, h;            \
	BIG_SIGMA(a, $2, $13, $22);      \
	VPADDD      Z8, h, h

// SCHEDULE replaces the word w0 with the one that comes sixteen after it.
#define SCHEDULE(w0, w1, w9, w14) \
	SMALL_SIGMA(w1, $7, $18, $3);    \
	VPADDD Z8, w0, w0;               \
	VPADDD w9, w0, w0;               \
	SMALL_SIGMA(w14, $17, $19, $10); \
	VPADDD Z8, w0, w0

// SWAPn exchanges the second of each two runs of n words in x with the first in y.
#define SWAP1(x, y) \
	VMOVDQA32 x, Z8;           \
	VPSHUFD   $0xb1, y, K2, x; \
	VPSHUFD   $0xb1, Z8, K3, y

#define SWAP2(x, y) \
	VMOVDQA32   x, Z8;    \
	VPUNPCKLQDQ y, Z8, x; \
	VPUNPCKHQDQ y, Z8, y

#define SWAP4(x, y) \
	VMOVDQA32  x, Z8;              \
	VSHUFI32X4 $0xb1, y, y, K4, x; \
	VSHUFI32X4 $0xb1, Z8, Z8, K5, y

#define SWAP8(x, y) \
	VMOVDQA32  x, Z8;           \
	VSHUFI32X4 $0x44, y, Z8, x; \
	VSHUFI32X4 $0xee, y, Z8, y

// TRANSPOSE8 transposes the two squares of eight words by eight that the registers hold.
#define TRANSPOSE8(r0, r1, r2, r3, r4, r5, r6, r7) \
	SWAP1(r0, r1); SWAP1(r2, r3); SWAP1(r4, r5); SWAP1(r6, r7); \
	SWAP2(r0, r2); SWAP2(r1, r3); SWAP2(r4, r6); SWAP2(r5, r7); \
	SWAP4(r0, r4); SWAP4(r1, r5); SWAP4(r2, r6); SWAP4(r3, r7)

// LOAD reads a block of one lane's message.
#define LOAD(lane, w) \
	VMOVDQU32 (lane*256)(SI), w; \
	VPSHUFB   Z13, w, w

// START gives word n of the hash its first value.
#define START(n, x) \
	VPBROADCASTD initial<>+(n*4)(SB), x; \
	VMOVDQU32    x, (n*64)(SP)

// ADD adds x to word n of the hash, in the lanes that had a block.
#define ADD(n, x) \
	VMOVDQU32 (n*64)(SP), Z8; \
	VPADDD    x, Z8, K1, Z8;  \
	VMOVDQU32 Z8, (n*64)(SP); \
	VMOVDQA32 Z8, x

// STORE writes the sums of a lane and of the one eight after it.
#define STORE(lane, x) \
	VPSHUFB       Z13, x, x;            \
	VEXTRACTI64X4 $0, x, (lane*32)(DI); \
	VEXTRACTI64X4 $1, x, (lane*32+256)(DI)

// func sumLanes(sums *[lanes]tlog.Hash, messages *[lanes]message, blocks *[lanes]int32)
TEXT ·sumLanes(SB), 0, $512-24
	MOVQ sums+0(FP), DI
	MOVQ messages+8(FP), SI
	MOVQ blocks+16(FP), AX

	VMOVDQU32       (AX), Z14
	VBROADCASTI32X4 byteOrder<>(SB), Z13

	MOVL  $0xaaaa, AX
	KMOVW AX, K2
	MOVL  $0x5555, AX
	KMOVW AX, K3
	MOVL  $0xf0f0, AX
	KMOVW AX, K4
	MOVL  $0x0f0f, AX
	KMOVW AX, K5

	START(0, Z0)
	START(1, Z1)
	START(2, Z2)
	START(3, Z3)
	START(4, Z4)
	START(5, Z5)
	START(6, Z6)
	START(7, Z7)

block:
	VPTESTMD Z14, Z14, K1
	KORTESTW K1, K1
	JZ       done

	LOAD(0, Z16)
	LOAD(1, Z17)
	LOAD(2, Z18)
	LOAD(3, Z19)
	LOAD(4, Z20)
	LOAD(5, Z21)
	LOAD(6, Z22)
	LOAD(7, Z23)
	LOAD(8, Z24)
	LOAD(9, Z25)
	LOAD(10, Z26)
	LOAD(11, Z27)
	LOAD(12, Z28)
	LOAD(13, Z29)
	LOAD(14, Z30)
	LOAD(15, Z31)
	TRANSPOSE8(Z16, Z17, Z18, Z19, Z20, Z21, Z22, Z23)
	TRANSPOSE8(Z24, Z25, Z26, Z27, Z28, Z29, Z30, Z31)
	SWAP8(Z16, Z24)
	SWAP8(Z17, Z25)
	SWAP8(Z18, Z26)
	SWAP8(Z19, Z27)
	SWAP8(Z20, Z28)
	SWAP8(Z21, Z29)
	SWAP8(Z22, Z30)
	SWAP8(Z23, Z31)

	LEAQ constants<>(SB), BX
	MOVL $3, CX

sixteenRounds:
	ROUND(Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z16, 0)
	SCHEDULE(Z16, Z17, Z25, Z30)
	ROUND(Z7, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z17, 4)
	SCHEDULE(Z17, Z18, Z26, Z31)
	ROUND(Z6, Z7, Z0, Z1, Z2, Z3, Z4, Z5, Z18, 8)
	SCHEDULE(Z18, Z19, Z27, Z16)
	ROUND(Z5, Z6, Z7, Z0, Z1, Z2, Z3, Z4, Z19, 12)
	SCHEDULE(Z19, Z20, Z28, Z17)
	ROUND(Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z3, Z20, 16)
	SCHEDULE(Z20, Z21, Z29, Z18)
	ROUND(Z3, Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z21, 20)
	SCHEDULE(Z21, Z22, Z30, Z19)
	ROUND(Z2, Z3, Z4, Z5, Z6, Z7, Z0, Z1, Z22, 24)
	SCHEDULE(Z22, Z23, Z31, Z20)
	ROUND(Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z0, Z23, 28)
	SCHEDULE(Z23, Z24, Z16, Z21)
	ROUND(Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z24, 32)
	SCHEDULE(Z24, Z25, Z17, Z22)
	ROUND(Z7, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z25, 36)
	SCHEDULE(Z25, Z26, Z18, Z23)
	ROUND(Z6, Z7, Z0, Z1, Z2, Z3, Z4, Z5, Z26, 40)
	SCHEDULE(Z26, Z27, Z19, Z24)
	ROUND(Z5, Z6, Z7, Z0, Z1, Z2, Z3, Z4, Z27, 44)
	SCHEDULE(Z27, Z28, Z20, Z25)
	ROUND(Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z3, Z28, 48)
	SCHEDULE(Z28, Z29, Z21, Z26)
	ROUND(Z3, Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z29, 52)
	SCHEDULE(Z29, Z30, Z22, Z27)
	ROUND(Z2, Z3, Z4, Z5, Z6, Z7, Z0, Z1, Z30, 56)
	SCHEDULE(Z30, Z31, Z23, Z28)
	ROUND(Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z0, Z31, 60)
	SCHEDULE(Z31, Z16, Z24, Z29)
	ADDQ $64, BX
	DECL CX
	JNZ  sixteenRounds

	// The last sixteen rounds need no further words.
	ROUND(Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z16, 0)
	ROUND(Z7, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z17, 4)
	ROUND(Z6, Z7, Z0, Z1, Z2, Z3, Z4, Z5, Z18, 8)
	ROUND(Z5, Z6, Z7, Z0, Z1, Z2, Z3, Z4, Z19, 12)
	ROUND(Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z3, Z20, 16)
	ROUND(Z3, Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z21, 20)
	ROUND(Z2, Z3, Z4, Z5, Z6, Z7, Z0, Z1, Z22, 24)
	ROUND(Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z0, Z23, 28)
	ROUND(Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z24, 32)
	ROUND(Z7, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z25, 36)
	ROUND(Z6, Z7, Z0, Z1, Z2, Z3, Z4, Z5, Z26, 40)
	ROUND(Z5, Z6, Z7, Z0, Z1, Z2, Z3, Z4, Z27, 44)
	ROUND(Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z3, Z28, 48)
	ROUND(Z3, Z4, Z5, Z6, Z7, Z0, Z1, Z2, Z29, 52)
	ROUND(Z2, Z3, Z4, Z5, Z6, Z7, Z0, Z1, Z30, 56)
	ROUND(Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z0, Z31, 60)

	ADD(0, Z0)
	ADD(1, Z1)
	ADD(2, Z2)
	ADD(3, Z3)
	ADD(4, Z4)
	ADD(5, Z5)
	ADD(6, Z6)
	ADD(7, Z7)

	VPSUBD.BCST one<>(SB), Z14, K1, Z14
	ADDQ        $64, SI
	JMP         block

done:
	TRANSPOSE8(Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7)
	STORE(0, Z0)
	STORE(1, Z1)
	STORE(2, Z2)
	STORE(3, Z3)
	STORE(4, Z4)
	STORE(5, Z5)
	STORE(6, Z6)
	STORE(7, Z7)
	VZEROUPPER
	RET

DATA one<>+0(SB)/4, $0x00000001
GLOBL one<>(SB), RODATA|NOPTR, $4

DATA byteOrder<>+0(SB)/4, $0x00010203
DATA byteOrder<>+4(SB)/4, $0x04050607
DATA byteOrder<>+8(SB)/4, $0x08090a0b
DATA byteOrder<>+12(SB)/4, $0x0c0d0e0f
GLOBL byteOrder<>(SB), RODATA|NOPTR, $16

// The fractions of the square roots of the first eight primes.
DATA initial<>+0(SB)/4, $0x6a09e667
DATA initial<>+4(SB)/4, $0xbb67ae85
DATA initial<>+8(SB)/4, $0x3c6ef372
DATA initial<>+12(SB)/4, $0xa54ff53a
DATA initial<>+16(SB)/4, $0x510e527f
DATA initial<>+20(SB)/4, $0x9b05688c
DATA initial<>+24(SB)/4, $0x1f83d9ab
DATA initial<>+28(SB)/4, $0x5be0cd19
GLOBL initial<>(SB), RODATA|NOPTR, $32

// The fractions of the cube roots of the first 64 primes.
DATA constants<>+0(SB)/4, $0x428a2f98
DATA constants<>+4(SB)/4, $0x71374491
DATA constants<>+8(SB)/4, $0xb5c0fbcf
DATA constants<>+12(SB)/4, $0xe9b5dba5
DATA constants<>+16(SB)/4, $0x3956c25b
DATA constants<>+20(SB)/4, $0x59f111f1
DATA constants<>+24(SB)/4, $0x923f82a4
DATA constants<>+28(SB)/4, $0xab1c5ed5
DATA constants<>+32(SB)/4, $0xd807aa98
DATA constants<>+36(SB)/4, $0x12835b01
DATA constants<>+40(SB)/4, $0x243185be
DATA constants<>+44(SB)/4, $0x550c7dc3
DATA constants<>+48(SB)/4, $0x72be5d74
DATA constants<>+52(SB)/4, $0x80deb1fe
DATA constants<>+56(SB)/4, $0x9bdc06a7
DATA constants<>+60(SB)/4, $0xc19bf174
DATA constants<>+64(SB)/4, $0xe49b69c1
DATA constants<>+68(SB)/4, $0xefbe4786
DATA constants<>+72(SB)/4, $0x0fc19dc6
DATA constants<>+76(SB)/4, $0x240ca1cc
DATA constants<>+80(SB)/4, $0x2de92c6f
DATA constants<>+84(SB)/4, $0x4a7484aa
DATA constants<>+88(SB)/4, $0x5cb0a9dc
DATA constants<>+92(SB)/4, $0x76f988da
DATA constants<>+96(SB)/4, $0x983e5152
DATA constants<>+100(SB)/4, $0xa831c66d
DATA constants<>+104(SB)/4, $0xb00327c8
DATA constants<>+108(SB)/4, $0xbf597fc7
DATA constants<>+112(SB)/4, $0xc6e00bf3
DATA constants<>+116(SB)/4, $0xd5a79147
DATA constants<>+120(SB)/4, $0x06ca6351
DATA constants<>+124(SB)/4, $0x14292967
DATA constants<>+128(SB)/4, $0x27b70a85
DATA constants<>+132(SB)/4, $0x2e1b2138
DATA constants<>+136(SB)/4, $0x4d2c6dfc
DATA constants<>+140(SB)/4, $0x53380d13
DATA constants<>+144(SB)/4, $0x650a7354
DATA constants<>+148(SB)/4, $0x766a0abb
DATA constants<>+152(SB)/4, $0x81c2c92e
DATA constants<>+156(SB)/4, $0x92722c85
DATA constants<>+160(SB)/4, $0xa2bfe8a1
DATA constants<>+164(SB)/4, $0xa81a664b
DATA constants<>+168(SB)/4, $0xc24b8b70
DATA constants<>+172(SB)/4, $0xc76c51a3
DATA constants<>+176(SB)/4, $0xd192e819
DATA constants<>+180(SB)/4, $0xd6990624
DATA constants<>+184(SB)/4, $0xf40e3585
DATA constants<>+188(SB)/4, $0x106aa070
DATA constants<>+192(SB)/4, $0x19a4c116
DATA constants<>+196(SB)/4, $0x1e376c08
DATA constants<>+200(SB)/4, $0x2748774c
DATA constants<>+204(SB)/4, $0x34b0bcb5
DATA constants<>+208(SB)/4, $0x391c0cb3
DATA constants<>+212(SB)/4, $0x4ed8aa4a
DATA constants<>+216(SB)/4, $0x5b9cca4f
DATA constants<>+220(SB)/4, $0x682e6ff3
DATA constants<>+224(SB)/4, $0x748f82ee
DATA constants<>+228(SB)/4, $0x78a5636f
DATA constants<>+232(SB)/4, $0x84c87814
DATA constants<>+236(SB)/4, $0x8cc70208
DATA constants<>+240(SB)/4, $0x90befffa
DATA constants<>+244(SB)/4, $0xa4506ceb
DATA constants<>+248(SB)/4, $0xbef9a3f7
DATA constants<>+252(SB)/4, $0xc67178f2
GLOBL constants<>(SB), RODATA|NOPTR, $256
