// Package examples has no code. Its tests run the programs below it as the manual says to.
package examples
