# The library's messages about arguments, put in a Julia caller's terms.

const PLACE = r"\b(vertex|signal|coordinate|layer|cell|point|index) \d{1,18}\b|\[\d{1,18}\]"

function reword(message::AbstractString)
    for rule in (
        r"; if the arrays count from.*" => "",
        r" \([^()]*from 0\)" => "",
        r"^eind\[.*?, so " => "",
        r"^(n|count) is(?=.*, but)" => "the length is",
        r" is NULL$" => " is NULL: it was finalized, or comes from another process",
        PLACE => place -> replace(place, r"\d+" => number -> string(parse(Int64, number) + 1)),
    )
        message = replace(message, rule)
    end
    return message
end
