% When two chameleons of different colours meet, both take the third colour. One red, four green and three blue
% ones can all turn blue.
include('theories/multisets.ax').

cnf(start, axiom,
    island(bag(red, bag(green, bag(green, bag(green, bag(green, bag(blue, bag(blue, blue))))))))).
cnf(turn_blue, axiom, ~island(bag(red, bag(green, Rest))) | island(bag(blue, bag(blue, Rest)))).
cnf(turn_red, axiom, ~island(bag(green, bag(blue, Rest))) | island(bag(red, bag(red, Rest)))).
cnf(turn_green, axiom, ~island(bag(blue, bag(red, Rest))) | island(bag(green, bag(green, Rest)))).

cnf(goal, negated_conjecture,
    ~island(bag(blue, bag(blue, bag(blue, bag(blue, bag(blue, bag(blue, bag(blue, blue))))))))).
