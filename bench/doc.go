// Package bench holds only benchmarks. docs/performance.md says how to run them.
package bench
