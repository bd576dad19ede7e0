#include "textflag.h"

// A row of the tile lives in two registers of size bytes. A row of b is in B0
// and B1, and an entry of a in A.
#define ACCUMULATE(entry, A, B0, B1, left, right) \
	VBROADCASTSD entry, A; \
	VFMADD231PD  B0, A, left; \
	VFMADD231PD  B1, A, right

#define STORE(size, left, right) \
	VADDPD  (DX), left, left; \
	VADDPD  size(DX), right, right; \
	VMOVUPD left, (DX); \
	VMOVUPD right, size(DX); \
	LEAQ    (DX)(R10*8), DX

#define TILE(size, T0, T1, T2, T3, T4, T5, T6, T7, B0, B1, A) \
	SHLQ $3, R8; \
	LEAQ (R8)(R8*2), R11; \
	VZEROALL; \
next: \
	VMOVUPD (DI), B0; \
	VMOVUPD size(DI), B1; \
	ACCUMULATE((SI), A, B0, B1, T0, T1); \
	ACCUMULATE((SI)(R8*1), A, B0, B1, T2, T3); \
	ACCUMULATE((SI)(R8*2), A, B0, B1, T4, T5); \
	ACCUMULATE((SI)(R11*1), A, B0, B1, T6, T7); \
	ADDQ $8, SI; \
	LEAQ (DI)(R9*8), DI; \
	DECQ CX; \
	JNZ  next; \
	STORE(size, T0, T1); \
	STORE(size, T2, T3); \
	STORE(size, T4, T5); \
	STORE(size, T6, T7); \
	VZEROUPPER

TEXT ·addTile(SB), NOSPLIT, $0-56
	MOVQ depth+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ aStride+16(FP), R8
	MOVQ b+24(FP), DI
	MOVQ bStride+32(FP), R9
	MOVQ c+40(FP), DX
	MOVQ cStride+48(FP), R10
	TILE(32, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7, Y8, Y9, Y10)
	RET

TEXT ·addWideTile(SB), NOSPLIT, $0-56
	MOVQ depth+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ aStride+16(FP), R8
	MOVQ b+24(FP), DI
	MOVQ bStride+32(FP), R9
	MOVQ c+40(FP), DX
	MOVQ cStride+48(FP), R10
	TILE(64, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z8, Z9, Z10)
	RET
