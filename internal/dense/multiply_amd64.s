#include "textflag.h"

// One row of the tile lives in two registers. Y8 and Y9 hold a row of b.
#define START(left, right) \
	VXORPD left, left, left; \
	VXORPD right, right, right

#define ACCUMULATE(entry, left, right) \
	VBROADCASTSD entry, Y10; \
	VFMADD231PD  Y8, Y10, left; \
	VFMADD231PD  Y9, Y10, right

#define STORE(left, right) \
	VADDPD  (DX), left, left; \
	VADDPD  32(DX), right, right; \
	VMOVUPD left, (DX); \
	VMOVUPD right, 32(DX); \
	LEAQ    (DX)(R10*8), DX

TEXT ·addTile(SB), NOSPLIT, $0-56
	MOVQ depth+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ aStride+16(FP), R8
	MOVQ b+24(FP), DI
	MOVQ bStride+32(FP), R9
	MOVQ c+40(FP), DX
	MOVQ cStride+48(FP), R10
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R11
	START(Y0, Y1)
	START(Y2, Y3)
	START(Y4, Y5)
	START(Y6, Y7)

next:
	VMOVUPD (DI), Y8
	VMOVUPD 32(DI), Y9
	ACCUMULATE((SI), Y0, Y1)
	ACCUMULATE((SI)(R8*1), Y2, Y3)
	ACCUMULATE((SI)(R8*2), Y4, Y5)
	ACCUMULATE((SI)(R11*1), Y6, Y7)
	ADDQ    $8, SI
	LEAQ    (DI)(R9*8), DI
	DECQ    CX
	JNZ     next

	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	VZEROUPPER
	RET
