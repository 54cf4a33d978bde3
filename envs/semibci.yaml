name: semibci
