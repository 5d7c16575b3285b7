package follow_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reblock/reblock/follow"
	"github.com/reblock/reblock/kafka"
)

func ExampleSchedules() {
	config := kafka.Config{Brokers: []string{"127.0.0.1:9092"}}
	err := follow.Schedules(context.Background(), config, func(u follow.Update) error {
		if u.Schedule == nil {
			fmt.Println(u.Timetable, "was deleted")
		} else {
			fmt.Println(u.Timetable, "needs", u.Schedule.Vehicles, "vehicles; plan again:", u.Added, u.Changed)
		}
		return nil
	}, "weekday")
	log.Fatal(err)
}
