package engine

import (
	"context"
	"testing"
	"time"
)

func TestLimitedBudgetsStayWithinTheWhole(t *testing.T) {
	whole := NewCores(3)
	one, other := whole.Limited(2).Account(), whole.Limited(2).Account()
	if got := []int{one.borrow(9), other.borrow(9), whole.Limited(9).borrow(9)}; got[0] != 2 || got[1] != 1 || got[2] != 0 {
		t.Fatalf("two callers of 2 threads and one of 9 got %v of 3", got)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if other.acquire(ctx) {
		t.Fatal("a fourth thread was given")
	}
	if one.release(2); !other.acquire(t.Context()) || other.borrow(9) != 0 || other.Peak() != 2 || whole.borrow(9) != 1 {
		t.Error("what one caller gave back did not go to the other, up to its limit")
	}
}
