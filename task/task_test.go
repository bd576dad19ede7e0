package task_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"relayproof/task"
)

func ExampleMap() {
	var done float64
	ctx := task.WithProgress(context.Background(), func(share float64) { done = share })
	squares, _ := task.Map(ctx, []int{1, 2, 3, 4}, func(_ context.Context, n int) (int, error) { return n * n, nil })
	fmt.Println(squares, done)
	// Output: [1 4 9 16] 1
}

func TestMapReturnsTheEarliestError(t *testing.T) {
	for range 200 {
		_, err := task.Map(t.Context(), []int{0, 1, 2, 3, 4}, func(_ context.Context, n int) (int, error) {
			if n >= 2 {
				return 0, fmt.Errorf("input %d", n)
			}
			return n, nil
		})
		if err == nil || err.Error() != "input 2" {
			t.Fatalf("got %v, want the error of input 2", err)
		}
	}
}

func TestMapStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := task.Map(ctx, make([]int, 1000), func(context.Context, int) (int, error) { return 0, nil })
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}

func TestPartScalesProgress(t *testing.T) {
	var done float64
	ctx := task.WithProgress(t.Context(), func(share float64) { done = share })
	if err := task.Step(task.Part(ctx, 0.5, 1), 0.5); err != nil || done != 0.75 {
		t.Fatalf("got %v, %v; want 0.75", done, err)
	}
}
