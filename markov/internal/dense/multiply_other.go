//go:build !amd64

package dense

func multiply(c, a, b Matrix) { multiplyPortably(c, a, b) }
