# Friendship nominations among 70 high-school students (Coleman 1964, through KONECT).
data:
  dataset: high_school
  # The student who names a friend is read as the winner, as in the paper's tables.
  # The paper's wording ("i is named by j") puts the friend on top: for that, set true.
  transpose: false
