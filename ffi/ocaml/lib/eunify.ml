include Base
include Solving
include Rewriting
module Cnf = Cnf
