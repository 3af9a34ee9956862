//go:build !purego

#include "textflag.h"

// Four set lanes, then four clear ones: a window on it masks a tail of 0 to 4.
DATA lanes<>+0(SB)/8, $-1
DATA lanes<>+8(SB)/8, $-1
DATA lanes<>+16(SB)/8, $-1
DATA lanes<>+24(SB)/8, $-1
GLOBL lanes<>(SB), RODATA|NOPTR, $64

// MASK sets the first count lanes of Y14, and clobbers AX.
#define MASK(count) \
	LEAQ    lanes<>+32(SB), AX \
	NEGQ    count              \
	VMOVUPD (AX)(count*8), Y14 \
	NEGQ    count

// func combine(dst *float64, n int, arena *float64, offsets *int, coefs *float64, terms int)
TEXT ·combine(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ arena+16(FP), SI
	MOVQ offsets+24(FP), R8
	MOVQ coefs+32(FP), R9
	MOVQ terms+40(FP), R10

sixteen:
	CMPQ    CX, $16
	JLT     four
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	XORQ    BX, BX

sixteenTerm:
	MOVQ         (R8)(BX*8), DX
	LEAQ         (SI)(DX*8), DX
	VBROADCASTSD (R9)(BX*8), Y4
	VFMADD231PD  (DX), Y4, Y0
	VFMADD231PD  32(DX), Y4, Y1
	VFMADD231PD  64(DX), Y4, Y2
	VFMADD231PD  96(DX), Y4, Y3
	INCQ         BX
	CMPQ         BX, R10
	JLT          sixteenTerm
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, 64(DI)
	VMOVUPD      Y3, 96(DI)
	ADDQ         $128, DI
	ADDQ         $128, SI
	SUBQ         $16, CX
	JMP          sixteen

four:
	TESTQ      CX, CX
	JLE        done
	MOVQ       $4, R11
	CMPQ       CX, R11
	CMOVQLT    CX, R11
	MASK(R11)
	VMASKMOVPD (DI), Y14, Y0
	XORQ       BX, BX

fourTerm:
	MOVQ         (R8)(BX*8), DX
	VBROADCASTSD (R9)(BX*8), Y4
	VMASKMOVPD   (SI)(DX*8), Y14, Y5
	VFMADD231PD  Y5, Y4, Y0
	INCQ         BX
	CMPQ         BX, R10
	JLT          fourTerm
	VMASKMOVPD   Y0, Y14, (DI)
	ADDQ         $32, DI
	ADDQ         $32, SI
	SUBQ         $4, CX
	JMP          four

done:
	VZEROUPPER
	RET

// func rankOne(matrix *float64, stride int, u *float64, rows int, v *float64, n int)
TEXT ·rankOne(SB), NOSPLIT, $0-48
	MOVQ       matrix+0(FP), DI
	MOVQ       stride+8(FP), R8
	MOVQ       u+16(FP), R9
	MOVQ       rows+24(FP), R10
	MOVQ       v+32(FP), SI
	MOVQ       n+40(FP), CX
	MOVQ       CX, R11
	ANDQ       $3, R11
	SUBQ       R11, CX
	MASK(R11)
	VMASKMOVPD (SI)(CX*8), Y14, Y3

row:
	MOVQ         (R9), AX
	SHLQ         $1, AX            // without its sign bit, zero is 0
	JZ           next
	VBROADCASTSD (R9), Y0
	XORQ         BX, BX
	JMP          test

four:
	VMOVUPD     (DI)(BX*8), Y1
	VFMADD231PD (SI)(BX*8), Y0, Y1
	VMOVUPD     Y1, (DI)(BX*8)
	ADDQ        $4, BX

test:
	CMPQ        BX, CX
	JLT         four
	TESTQ       R11, R11
	JZ          next
	VMASKMOVPD  (DI)(BX*8), Y14, Y1
	VFMADD231PD Y3, Y0, Y1
	VMASKMOVPD  Y1, Y14, (DI)(BX*8)

next:
	LEAQ (DI)(R8*8), DI
	ADDQ $8, R9
	DECQ R10
	JNZ  row
	VZEROUPPER
	RET

// func matVec(dst *float64, rows int, matrix *float64, stride int, v *float64, n int)
TEXT ·matVec(SB), NOSPLIT, $0-48
	MOVQ       dst+0(FP), R9
	MOVQ       rows+8(FP), R10
	MOVQ       matrix+16(FP), DI
	MOVQ       stride+24(FP), R8
	MOVQ       v+32(FP), SI
	MOVQ       n+40(FP), CX
	MOVQ       CX, R11
	ANDQ       $3, R11
	SUBQ       R11, CX
	MOVQ       CX, DX
	ANDQ       $-8, DX
	MASK(R11)
	VMASKMOVPD (SI)(CX*8), Y14, Y3

row:
	VMASKMOVPD (DI)(CX*8), Y14, Y0
	VMULPD     Y3, Y0, Y0
	VXORPD     Y1, Y1, Y1
	XORQ       BX, BX
	JMP        test

eight:
	VMOVUPD     (DI)(BX*8), Y4
	VMOVUPD     32(DI)(BX*8), Y5
	VFMADD231PD (SI)(BX*8), Y4, Y1
	VFMADD231PD 32(SI)(BX*8), Y5, Y0
	ADDQ        $8, BX

test:
	CMPQ        BX, DX
	JLT         eight
	CMPQ        BX, CX
	JGE         reduce
	VMOVUPD     (DI)(BX*8), Y4
	VFMADD231PD (SI)(BX*8), Y4, Y1

reduce:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       X1, X0, X0
	VMOVSD       X0, (R9)
	LEAQ         (DI)(R8*8), DI
	ADDQ         $8, R9
	DECQ         R10
	JNZ          row
	VZEROUPPER
	RET

// WIDEN takes the lanes of Y2 and Y3 into the least ones, Y0, and the greatest, Y1.
#define WIDEN \
	VMINPD Y2, Y3, Y4 \
	VMAXPD Y2, Y3, Y5 \
	VMINPD Y4, Y0, Y0 \
	VMAXPD Y5, Y1, Y1

// func productRange(x, a, b *float64, n int) (least, greatest float64)
TEXT ·productRange(SB), NOSPLIT, $0-48
	MOVQ   x+0(FP), SI
	MOVQ   a+8(FP), R8
	MOVQ   b+16(FP), R9
	MOVQ   n+24(FP), CX
	MOVQ   CX, R11
	ANDQ   $3, R11
	SUBQ   R11, CX
	MASK(R11)
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	XORQ   BX, BX
	JMP    test

four:
	VMOVUPD (SI)(BX*8), Y4
	VMULPD  (R8)(BX*8), Y4, Y2
	VMULPD  (R9)(BX*8), Y4, Y3
	WIDEN
	ADDQ    $4, BX

test:
	CMPQ         BX, CX
	JLT          four
	VMASKMOVPD   (SI)(CX*8), Y14, Y4
	VMASKMOVPD   (R8)(CX*8), Y14, Y2
	VMASKMOVPD   (R9)(CX*8), Y14, Y3
	VMULPD       Y4, Y2, Y2
	VMULPD       Y4, Y3, Y3
	WIDEN
	VEXTRACTF128 $1, Y0, X2
	VEXTRACTF128 $1, Y1, X3
	VMINPD       X2, X0, X0
	VMAXPD       X3, X1, X1
	VPERMILPD    $1, X0, X2
	VPERMILPD    $1, X1, X3
	VMINSD       X2, X0, X0
	VMAXSD       X3, X1, X1
	VMOVSD       X0, least+32(FP)
	VMOVSD       X1, greatest+40(FP)
	VZEROUPPER
	RET

// func leadingInside(x, lower, upper *float64, n int, tolerance float64) int
TEXT ·leadingInside(SB), NOSPLIT, $0-48
	MOVQ         x+0(FP), SI
	MOVQ         lower+8(FP), R8
	MOVQ         upper+16(FP), R9
	MOVQ         n+24(FP), CX
	VBROADCASTSD tolerance+32(FP), Y0
	ANDQ         $-4, CX
	XORQ         BX, BX

four:
	CMPQ      BX, CX
	JGE       done
	VMOVUPD   (SI)(BX*8), Y1
	VMOVUPD   (R8)(BX*8), Y2
	VSUBPD    Y1, Y2, Y2
	VSUBPD    (R9)(BX*8), Y1, Y3
	VCMPPD    $0x1e, Y0, Y2, Y2 // greater than
	VCMPPD    $0x1e, Y0, Y3, Y3
	VORPD     Y2, Y3, Y2
	VMOVMSKPD Y2, AX
	TESTQ     AX, AX
	JNZ       done
	ADDQ      $4, BX
	JMP       four

done:
	MOVQ BX, ret+40(FP)
	VZEROUPPER
	RET

DATA one<>+0(SB)/8, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $8

// func inverseGaps(dst, bound, x *float64, n int, margin float64)
TEXT ·inverseGaps(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	MOVQ         bound+8(FP), R8
	MOVQ         x+16(FP), SI
	MOVQ         n+24(FP), CX
	VBROADCASTSD margin+32(FP), Y0
	VBROADCASTSD one<>(SB), Y1
	XORQ         BX, BX
	JMP          test

four:
	VMOVUPD (R8)(BX*8), Y2
	VSUBPD  (SI)(BX*8), Y2, Y2
	VADDPD  Y0, Y2, Y2
	VDIVPD  Y2, Y1, Y2
	VMOVUPD Y2, (DI)(BX*8)
	ADDQ    $4, BX

test:
	CMPQ BX, CX
	JLT  four
	VZEROUPPER
	RET
