	.data
	.globl seven
seven:	.long 7
	.section .note.GNU-stack,"",@progbits
